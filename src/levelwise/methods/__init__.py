"""The solution methods. Each is a `plug.Method`: problem, budget and incumbent in."""
