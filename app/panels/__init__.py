"""The steps along the top. Each follows the workspace, and none calls another."""
