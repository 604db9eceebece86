package infoschema

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// characterSets has, for each of MariaDB's character sets, its name, its default
// collation, the most bytes of a character, and its description.
const characterSets = `
big5 big5_chinese_ci 2 Big5 Traditional Chinese
dec8 dec8_swedish_ci 1 DEC West European
cp850 cp850_general_ci 1 DOS West European
hp8 hp8_english_ci 1 HP West European
koi8r koi8r_general_ci 1 KOI8-R Relcom Russian
latin1 latin1_swedish_ci 1 cp1252 West European
latin2 latin2_general_ci 1 ISO 8859-2 Central European
swe7 swe7_swedish_ci 1 7bit Swedish
ascii ascii_general_ci 1 US ASCII
ujis ujis_japanese_ci 3 EUC-JP Japanese
sjis sjis_japanese_ci 2 Shift-JIS Japanese
hebrew hebrew_general_ci 1 ISO 8859-8 Hebrew
tis620 tis620_thai_ci 1 TIS620 Thai
euckr euckr_korean_ci 2 EUC-KR Korean
koi8u koi8u_general_ci 1 KOI8-U Ukrainian
gb2312 gb2312_chinese_ci 2 GB2312 Simplified Chinese
greek greek_general_ci 1 ISO 8859-7 Greek
cp1250 cp1250_general_ci 1 Windows Central European
gbk gbk_chinese_ci 2 GBK Simplified Chinese
latin5 latin5_turkish_ci 1 ISO 8859-9 Turkish
armscii8 armscii8_general_ci 1 ARMSCII-8 Armenian
utf8mb3 utf8mb3_general_ci 3 UTF-8 Unicode
ucs2 ucs2_general_ci 2 UCS-2 Unicode
cp866 cp866_general_ci 1 DOS Russian
keybcs2 keybcs2_general_ci 1 DOS Kamenicky Czech-Slovak
macce macce_general_ci 1 Mac Central European
macroman macroman_general_ci 1 Mac West European
cp852 cp852_general_ci 1 DOS Central European
latin7 latin7_general_ci 1 ISO 8859-13 Baltic
utf8mb4 utf8mb4_general_ci 4 UTF-8 Unicode
cp1251 cp1251_general_ci 1 Windows Cyrillic
utf16 utf16_general_ci 4 UTF-16 Unicode
utf16le utf16le_general_ci 4 UTF-16LE Unicode
cp1256 cp1256_general_ci 1 Windows Arabic
cp1257 cp1257_general_ci 1 Windows Baltic
utf32 utf32_general_ci 4 UTF-32 Unicode
binary binary 1 Binary pseudo charset
geostd8 geostd8_general_ci 1 GEOSTD8 Georgian
cp932 cp932_japanese_ci 2 SJIS for Windows Japanese
eucjpms eucjpms_japanese_ci 3 UJIS for Windows Japanese
`

func characterSetRecords() (records []record) {
	for line := range strings.Lines(strings.TrimSpace(characterSets)) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 4)
		records = append(records, record{
			"CHARACTER_SET_NAME": value.String(fields[0]), "DEFAULT_COLLATE_NAME": value.String(fields[1]),
			"MAXLEN": value.Coerce(value.String(fields[2]), value.IntType), "DESCRIPTION": value.String(fields[3]),
		})
	}
	return records
}
