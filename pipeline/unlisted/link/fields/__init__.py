"""One module for each kind of field: its codes, its chance agreement and its comparison."""
