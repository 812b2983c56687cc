package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
)

func failureSchema() *schema { return &schema{Ref: "#/components/schemas/Error"} }

// addFailures lists the errors that the request's text shows. "default" stands for the rest.
func (d described) addFailures(op *operation, request *dialect.Request) {
	causes := map[int][]string{}
	add := func(status int, cause string) {
		if !slices.Contains(causes[status], cause) {
			causes[status] = append(causes[status], cause)
		}
	}
	declared := func(failure dialect.Failure) {
		cause := http.StatusText(failure.Status)
		if failure.Code != "" {
			cause = "The code " + failure.Code
		}
		add(failure.Status, cmp.Or(cause, "The request was refused"))
	}
	if op.RequestBody != nil || len(op.Parameters) > 0 {
		add(http.StatusBadRequest, "A parameter is missing or bad")
	}
	if len(request.Roles) > 0 {
		add(http.StatusUnauthorized, "The credentials are missing or wrong")
		add(http.StatusForbidden, "The caller lacks the role")
	}
	for _, step := range request.AllSteps() {
		switch {
		case step.Fail != nil:
			declared(step.Fail.Failure)
		case step.XRequest != nil && step.XRequest.Expect != nil:
			add(http.StatusBadGateway, "Another service gave an unexpected status")
		case step.SQL != nil && step.SQL.OnBlank != "":
			add(http.StatusNotFound, "No row was found")
		}
		if step.SQL != nil && step.SQL.Statement.Writes {
			add(http.StatusConflict, "The change violates a constraint")
			for _, name := range slices.Sorted(maps.Keys(request.Constraints)) {
				declared(request.Constraints[name].Failure)
			}
		}
	}
	for status, all := range causes {
		op.addFailure(strconv.Itoa(status), strings.Join(all, ". "))
	}
	op.addFailure("default", "The request failed")
}

func (op *operation) addFailure(status, description string) {
	if _, declared := op.Responses[status]; !declared {
		op.Responses[status] = responseObject{Description: description, Content: map[string]media{typeJSON: {failureSchema()}}}
	}
}
