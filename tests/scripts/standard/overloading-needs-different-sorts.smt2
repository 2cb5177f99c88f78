; The standard forbids overloading; real files use it.
(declare-fun f (Int) Int)
(declare-fun f (Real) Bool)
(declare-const c Int)
(declare-const c Bool)
(declare-fun f (Int) Int)
;> (error "line 6 column 14: 'f' is already declared")
(assert c)
;> (error "line 8 column 9: 'c' is ambiguous; give its sort with 'as'")
(assert (and (f 1.5) (as c Bool) (= (f 1) (as c Int) 7)))
(check-sat)
;> sat
(get-value ((f 1) (f 1.5)))
;> (((f 1) 7) ((f 1.5) true))
