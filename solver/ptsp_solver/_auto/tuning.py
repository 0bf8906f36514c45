O = dict(tail=.004,ftail=.05,tol=.004,tol2=2,skip=.2,inval=.05,apart=2,kb=.33,tries=12,kor=.5,orlen=5,walk=8,
 stride=.7,xfar=2,block=.6,around=4,largest=1,grow=.2,bridge=.3,bridges=2,bsize=3,near=.1,memo=.9,cut=100,
 rad=1,rad2=1,order=2,n0=.6,n1=.9,n2=2,f0=.3,f1=.3,f2=.6,deep=.7,width=8,blocks=.17,
 T=.15,effort=0.,ceffort=100,coarse=.55,init=.2,xtries=30,wins=2,mut=0,maxN=300,share=.45,minN=6,stall=4,fine=.5,ward=2,refine=1.,shrink=.6,window=2000,epoch=1,top=24)
O.update(order=2,deep=.7,maxc=1e6,memo=1,rad=.55,rad2=.75,n0=.9,tol2=2.5,xtries=40,mut=30,ftail=.2,stride=1.5,init=.35,near=0,block=.3,shrink=.4,f2=.8,f1=.6,n1=2,n2=2,inval=.1,wins=3,xfar=2,
 tail=.003,tol=.008,skip=.06,grow=.2,f0=.3,kb=.6,effort=0,ceffort=800,top=16,blocks=.12,T=.15,tries=16,kor=.4,share=.46)
O.update(growth=1.3,maxeffort=20000,sprint=.03,again=12,least=3,power=1.5,idle=2e-6,wpow=1.5,stall=3)
