"""Serial schedule generation for the makespan: Franck's scheme and Hartmann's tournaments."""
