package main

type eventCommands struct{}
