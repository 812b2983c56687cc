package api

var eventRoutes []route
