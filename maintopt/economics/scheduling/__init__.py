"""The shortest schedule of jobs and tasks that need resources, and wait for each other."""
