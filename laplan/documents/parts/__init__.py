"""The parts of a plan's PDF, each as rows ready for its template. Their words are Danish only."""
