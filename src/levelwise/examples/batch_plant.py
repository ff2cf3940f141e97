from levelwise.examples import Example, packaged

EXAMPLE = Example(
    "A resin plant with tanks, cleaning and night breaks",
    packaged("batch_plant.toml"),
    function="batch_plant",
)
