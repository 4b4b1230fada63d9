"""What only a workflow run needs: its plan and limits, its logs, and its files on disk."""
