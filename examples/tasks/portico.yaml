settings:
  cors_origins: http://localhost:*
roles: [user]
