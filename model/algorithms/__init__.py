"""Global policies that are planned for an instance: the paper's, and a practical one."""
