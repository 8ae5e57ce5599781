"""Who is who: participant tables, group words, and the plan that matches them to recordings."""
