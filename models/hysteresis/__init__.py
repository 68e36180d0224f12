"""Force-displacement laws: one kernel each, shared by the fit and the solver."""
