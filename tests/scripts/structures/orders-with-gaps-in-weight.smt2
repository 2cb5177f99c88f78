; The least tree of a weight that varies must not be looked for one weight at a time.
(declare-datatype T ((dot) (wrap (inner T)) (pair (first T) (second T))))
(declare-kbo below ((dot 1) (wrap 2) (pair 2)))
(declare-const a T)
(define-fun is-close ((x T)) Bool
  (exists ((y T))
    (and (below x (wrap y)) (below y x) (not (exists ((z T)) (and (below z x) (= x z)))))))
(check-sat-assuming ((not (is-close a))))
;> sat
(check-sat-assuming ((is-close dot)))
;> unsat
