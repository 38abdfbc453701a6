"""A scan's deviations as an inspector reports them: profile, pitch, diameters, helix, gauges and classes."""
