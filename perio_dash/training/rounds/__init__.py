"""A team over time: each examiner's own noise and bias, round by round."""
