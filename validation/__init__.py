"""The long checks behind docs/validation.md. Run each as `python -m validation.NAME`."""
