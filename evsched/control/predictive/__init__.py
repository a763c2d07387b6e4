"""MPC: a controller that plans the next day as a linear programme, and follows the plan."""
