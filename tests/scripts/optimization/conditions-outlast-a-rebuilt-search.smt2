; flags: --stress
; Short turns stop the subsolver while it preprocesses, so it starts again with other fresh constants.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(declare-const q Bool)
(assert (distinct (* z y) (+ z z)))
(assert (and (or (= x 0) (= x 2) (= x 5)) (or (= y 0) (= y 2) (= y 5)) (or (= z 0) (= z 2) (= z 5))))
(assert-soft (>= (ite (<= y x) 1 4) z) :weight 5)
(assert-soft q :weight 2)
(maximize (* 5 z))
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  ( 0)
;>  ((* 5 z) 10)
;> )
