complete -c portico -a '(env COMP_LINE=(commandline -cp) portico complete)'
