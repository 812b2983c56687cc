autoload -U +X bashcompinit && bashcompinit
complete -o default -C 'portico complete --' portico
