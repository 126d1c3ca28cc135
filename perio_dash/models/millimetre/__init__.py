"""Model 5: examiners who err in millimetres, on mouths of any shape."""
