package main

type signingKeyCommands struct{}
