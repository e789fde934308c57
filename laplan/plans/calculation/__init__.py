"""From what a planner orders to a proposal: the positions, the routes to test, and the plans to take over."""
