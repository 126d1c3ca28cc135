"""The models. `model` and `posterior` say what one must supply, and `catalogue` lists them."""
