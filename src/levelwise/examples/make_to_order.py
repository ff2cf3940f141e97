from levelwise.examples import Example, packaged

EXAMPLE = Example(
    "A gearbox maker's orders on eight machines",
    packaged("make_to_order.toml"),
    function="make_to_order",
)
