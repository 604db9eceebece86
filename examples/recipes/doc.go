// Package recipes tests sproc with the libraries that applications already use.
// It is a module of its own, so that they are no dependencies of sproc.
// docs/integrations.md explains each recipe.
package recipes
