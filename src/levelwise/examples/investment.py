from levelwise.examples import Example, packaged

EXAMPLE = Example(
    "A business park, valued by discount rate and deadline",
    packaged("investment.toml"),
    function="investment",
)
