# Version comments run up to 8.4, and MariaDB's own do not.
#! unconfirmed from the manual's page on comments

SELECT 1 /*!50700 + 2 */ /*!80016 + 4 */ /*!80400 + 8 */ /*!90000 + 16 */ /*M! + 32 */ /*M!100100 + 64 */ AS n;
-- n
-- 15
