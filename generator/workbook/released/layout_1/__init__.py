"""Layout 1. `model.Layout1` names what differs from today's; all else is shared."""
