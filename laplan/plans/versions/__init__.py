"""What is written down and signed: versions of a plan, and the editions that its PDFs are made from."""
