complete -o default -C 'portico complete --' portico
