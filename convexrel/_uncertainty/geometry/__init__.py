"""The methods that serve every shape: its sizes, lowest points, volume and uniform points."""
