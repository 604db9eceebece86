package registry

import "github.com/sproc/sproc/cache"

// Views returns the names of the views that are known to need the client.
func (r *Registry) Views() *cache.Views { return r.cache.Views() }
