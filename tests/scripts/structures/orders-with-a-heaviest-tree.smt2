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
; Successors are tried among small trees first.
(declare-datatype T ((e) (one (under T)) (two (left T) (right T))))
(declare-kbo below ((e 1) (one 2) (two 2)))
(declare-const a T)
(assert (forall ((x T)) (not (and (below a (one x)) (below x a)))))
(check-sat)
;> sat
