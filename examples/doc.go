// Package examples holds programs, scripts and recipes that use sproc as an
// application would. Its tests check what such an application is promised.
package examples
