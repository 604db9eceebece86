package builtin

import (
	"slices"
	"strings"
)

var (
	lacking = strings.Fields(`aes_decrypt aes_encrypt asbinary astext aswkb aswkt benchmark coercibility column_check
		column_exists column_json column_list compress des_decrypt des_encrypt encrypt extractvalue geomfromtext geomfromwkb
		json_normalize json_storage_free json_storage_size last_value load_file master_gtid_wait master_pos_wait natural_sort_key
		old_password release_all_locks sformat uncompress uncompressed_length updatexml validate_password_strength
		icu_version statement_digest statement_digest_text weight_string`)
	lackingFamilies = []string{"st_", "mbr", "gtid_"}
)

// Lacks reports whether a name that is not in the table is nevertheless one of
// MySQL's own functions. Another backend's function of that name would not
// give MySQL's answers.
func Lacks(name string) bool {
	return Lookup(name) == nil && (slices.Contains(lacking, strings.ToLower(name)) || InFamily(name))
}

// InFamily reports whether a name starts as those of a family that we lack do.
func InFamily(name string) bool {
	return slices.ContainsFunc(lackingFamilies, func(prefix string) bool { return strings.HasPrefix(strings.ToLower(name), prefix) })
}
