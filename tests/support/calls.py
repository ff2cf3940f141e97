"""Functions for another process to call."""

import os
import time


def tell_and_sleep(tell):
    tell(os.getpid())
    time.sleep(3600)


def die(tell):
    os._exit(1)
