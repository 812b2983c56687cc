# Each deploy of this folder applies this file.
# In a value, ${NAME} stands for an environment variable.

settings:
  token_ttl: 30d
  # cors_origins: https://app.example.com

roles: [member]

# What {{name}} stands for in an XRequest.
# properties:
#   mail_key: ${MAIL_KEY}
