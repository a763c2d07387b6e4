"""What `import evsched` offers."""
