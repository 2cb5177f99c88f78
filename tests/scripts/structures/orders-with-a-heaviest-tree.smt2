; An infinite order may have no tree beyond some weight.
(declare-datatype T ((light) (heavy) (wrap (inside T))))
(define-fun-rec weight ((t T)) Int
  (ite ((_ is wrap) t) (weight (inside t)) (ite ((_ is light) t) 1 5)))
(declare-kbo below ((light 1) (heavy 5) (wrap 0)))
(declare-const y T)
(declare-const n Int)
(assert (= y (wrap (wrap heavy))))
(assert (not (exists ((x T)) (and (>= (weight x) n) (below x y)))))
(check-sat-assuming ((> n 1)))
;> sat
(check-sat-assuming ((<= n 5)))
;> unsat
(reset)
; The weight does not bound the size of a successor, which differs from its tree in one leaf.
(declare-datatype T ((e) (pair (left T) (right T)) (wrap (inside T))))
(declare-kbo below ((e 1) (pair 1) (wrap 0)))
(declare-const a T)
(assert (<= (dt.size a) 4))
(assert (forall ((x T)) (=> (<= (dt.size x) 4) (not (below a x)))))
(check-sat)
;> sat
(get-value (a))
;> ((a (wrap (pair e e))))
