SELECT * FROM irwi_sequential_query_as(NULL::text, 'names', irwi_step(box '(0,0),(16,2)'), irwi_step())
ORDER BY 1;
SELECT * FROM names WHERE id IN ('boat 7', 'boat 149') ORDER BY segment;
TABLE patterns;
SELECT array_agg(id ORDER BY id) FROM patterns, trips WHERE trip @@ step GROUP BY region::text
ORDER BY 1;
