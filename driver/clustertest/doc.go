// Package clustertest holds the tests of the catalog on a Galera cluster, whose
// nodes SPROC_TEST_GALERA lists. They pause whole nodes, so nothing else may be
// using the cluster.
package clustertest
