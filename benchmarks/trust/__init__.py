"""The trust table: every interval and every piece of advice against simulated truths."""
