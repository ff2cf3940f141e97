from levelwise.examples import Example, packaged

EXAMPLE = Example(
    "Half a year at a pump maker, down to weekly schedules",
    packaged("production_plan.toml"),
    function="production_plan",
)
