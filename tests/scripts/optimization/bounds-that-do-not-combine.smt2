; An objective without a best model leaves the later ones with at most one bound.
(declare-const x Real)
(declare-const z Real)
(declare-const n Int)
(declare-const m Int)
(assert (< 0 x 1))
(push)
(maximize (ite (< x 0.1) 0.0 z))
(minimize x)
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  ((ite (< x 0.1) 0.0 z) oo)
;>  (x (interval epsilon oo))
;> )
(pop)
(push)
(assert (and (<= 0 n 5) (=> (< x 0.5) (<= n 1))))
(minimize x)
(maximize n)
(maximize (* m m))
(set-option :rlimit 1000000)
(check-sat)
;> unknown
(get-objectives)
;> (objectives
;>  (x epsilon)
;>  (n (interval (* (- 1) oo) 5))
;>  ((* m m) (interval (* (- 1) oo) oo))
;> )
(pop)
; A series goes on after a check that was stopped, and after the first use of a power.
(push)
(set-option :opt.priority pareto)
(assert (<= 0 n 1))
(maximize n)
(minimize n)
(check-sat)
;> sat
(get-value ((^ 2 n)))
;> (((^ 2 n) 2))
(set-option :rlimit 10)
(check-sat)
;> unknown
(set-option :rlimit 1000000)
(check-sat)
;> sat
(get-value (n))
;> ((n 0))
(check-sat)
;> unsat
(pop)
; What was refused might have bounded the objective.
(assert (< (sin z) z 3))
;> (error "line 55 column 13: 'sin' needs the theory of transcendental functions, which is not supported")
(maximize z)
(check-sat)
;> unknown
(get-objectives)
;> (objectives
;>  (z (interval (* (- 1) oo) oo))
;> )
