"""One function for each action. Each is one transaction, and raises a `ServiceError` to refuse."""
