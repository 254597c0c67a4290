{# One row per row of a scope that has a target, with the number of its goal. #}
(SELECT *, {{ goal }} AS goal FROM {{ rows }} AS scoped{{ " WHERE " ~ has_target if has_target }})
