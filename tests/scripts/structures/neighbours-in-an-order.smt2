; Sentences about neighbours, whose elimination has to know the successor of a constructor term.
(declare-datatype T ((a) (c (left T) (right T))))
(declare-kbo below ((a 1) (c 1)))
(define-fun next ((x T) (y T)) Bool
  (and (below x y) (forall ((m T)) (not (and (below x m) (below m y))))))
(define-fun jump ((x T) (y T)) Bool (and (next x y) (< (dt.size x) (dt.size y))))

; Neighbours under a constructor are neighbours, but not the other way round.
(check-sat-assuming ((exists ((x T) (y T) (z T)) (and (next (c x y) (c x z)) (not (next y z))))))
;> unsat
(check-sat-assuming ((exists ((x T) (y T) (z T)) (and (next y z) (not (next (c x y) (c x z)))))))
;> sat

; The last tree of a size leans to the left, and the first to the right.
(check-sat-assuming ((exists ((x T) (y T) (z T)) (and (jump (c x y) z) (distinct y a)))))
;> unsat
(check-sat-assuming ((exists ((x T) (y T) (z T)) (and (jump x (c y z)) (distinct y a)))))
;> unsat

; Every size has a last tree, and there is always a further size.
(check-sat-assuming ((exists ((x T)) (forall ((y T) (z T)) (not (and (below x y) (jump y z)))))))
;> unsat

; Only a leaf is followed by its own left comb.
(declare-const t T)
(assert (next t (c t a)))
(check-sat)
;> sat
(get-value (t))
;> ((t a))
(assert (distinct t a))
(check-sat)
;> unsat

; The class of `x` must take the last tree of its weight, which a constructor term already has.
(reset)
(declare-datatype T ((a) (b) (c (left T) (right T))))
(declare-kbo below ((c 2) (b 1) (a 1)))
(declare-const x T)
(assert (forall ((m T)) (not (and (below x m) (below m (c x a))))))
(check-sat)
;> unsat
