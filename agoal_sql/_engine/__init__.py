"""The one object that runs SQL, and the templates that it renders."""
