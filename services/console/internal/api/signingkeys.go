package api

var signingKeyRoutes []route
