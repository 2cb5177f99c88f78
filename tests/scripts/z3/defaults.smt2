; The default of an array is its element at almost all indices.
(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const s (Array Int Bool))
(declare-const t (Array Int Bool))
(declare-const i Int)
(check-sat-assuming ((= b (store a i 5)) (distinct (default a) (default b))))
;> unsat
(check-sat-assuming ((= (store a i 5) ((as const (Array Int Int)) 5)) (distinct (default a) 5)))
;> unsat
(check-sat-assuming ((= b ((_ map +) a a)) (= (default b) 7)))
;> unsat
(check-sat-assuming ((= t (complement s)) (= (default s) (default t))))
;> unsat
(push)
(assert (= b ((_ map +) a a)))
(assert (= (default b) 8))
(assert (= (select a 0) 1))
(check-sat)
;> sat
(get-value (a (default a) (default b)))
;> ((a (store ((as const (Array Int Int)) 4) 0 1)) ((default a) 4) ((default b) 8))
(pop)
(assert (= (default a) 3))
(check-sat)
;> sat
(get-value (a))
;> ((a ((as const (Array Int Int)) 3)))
(declare-const few (Array Bool Int))
(assert (= (default few) 0))
;> (error "line 30 column 13: 'default' of an array whose index sort may be small is not supported")
(check-sat)
;> unknown
; An uninterpreted sort may have a single element.
(declare-sort Key 0)
(assert (> (default ((as const (Array Key Int)) 1)) 0))
;> (error "line 36 column 13: 'default' of an array whose index sort may be small is not supported")
