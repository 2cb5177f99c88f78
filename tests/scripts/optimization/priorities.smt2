; Under box and Pareto, checks go through a series of models, and `unsat` marks its end.
(declare-const speed Int)
(declare-const range Int)
(assert (and (>= speed 0) (>= range 0) (<= (+ (* 2 speed) (* 3 range)) 6)))
(maximize speed)
(maximize range)
(set-option :opt.priority box)
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  (speed 3)
;>  (range 2)
;> )
(eval speed)
;> 3
(check-sat)
;> sat
(eval range)
;> 2
(check-sat)
;> unsat
(set-option :opt.priority pareto)
(check-sat)
;> sat
(get-value (speed range))
;> ((speed 3) (range 0))
(check-sat)
;> sat
(get-value (speed range))
;> ((speed 1) (range 1))
; A change starts the series again.
(push)
(check-sat)
;> sat
(get-value (speed range))
;> ((speed 3) (range 0))
(assert (> range 1))
(check-sat)
;> sat
(check-sat)
;> unsat
(check-sat)
;> sat
(set-option :opt.priority best)
;> (error "line 45 column 27: the value of :opt.priority must be lex, box or pareto")
