package main

type packagingCommands struct{}
