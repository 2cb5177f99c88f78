(push)
(declare-const m RoundingMode)
(assert (distinct m RNE RNA roundTowardPositive RTZ))
(check-sat)
;> sat
(get-value (m (= RNE roundNearestTiesToEven) (= RNA roundNearestTiesToAway) (= RTZ roundTowardZero)))
;> ((m roundTowardNegative) ((= RNE roundNearestTiesToEven) true) ((= RNA roundNearestTiesToAway) true) ((= RTZ roundTowardZero) true))
(check-sat-assuming ((distinct m RTN)))
;> unsat
(pop)
; The sort is made anew after a pop, here in the middle of a datatype.
(declare-datatype Setting ((exact) (rounded (mode RoundingMode))))
(declare-const s Setting)
(declare-fun cost (RoundingMode) Int)
(declare-const table (Array RoundingMode Bool))
(push)
(assert (forall ((m RoundingMode)) (=> (> (cost m) 0) (= m RTP))))
(assert (and ((_ is rounded) s) (> (cost (mode s)) 0)))
(check-sat)
;> sat
(get-value (s))
;> ((s (rounded roundTowardPositive)))
(pop)
(assert (and (select table RNE) (select table RNA) (select table RTP) (select table RTN)))
(assert (distinct table ((as const (Array RoundingMode Bool)) true)))
(check-sat-assuming ((select table RTZ)))
;> unsat
; In a pattern, RNE would be a variable.
(assert (match RTZ ((RNE false))))
;> (error "line 29 column 10: only a term of a datatype can be matched")
(reset)
(declare-const m RoundingMode)
(assert (= m RNA))
(check-sat)
;> sat
(get-model)
;> (
;>   (define-fun m () RoundingMode roundNearestTiesToAway)
;> )
(reset)
; A script's own declarations come first.
(declare-datatype RoundingMode ((RNE) (up)))
(declare-const RTZ Int)
(declare-const m RoundingMode)
(assert (and (distinct m RNE) (= RTZ 3)))
(check-sat)
;> sat
(get-value (m RTZ))
;> ((m up) (RTZ 3))
