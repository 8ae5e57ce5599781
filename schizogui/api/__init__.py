"""The public functions, which `schizogui` exports. The command line is a thin layer over them."""
